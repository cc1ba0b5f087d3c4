; Static types
#![typed]
(define (twice f x) (f (f x)))

; Try `(twice not 0)`.
((twice add1 0), (twice not #t), twice)
