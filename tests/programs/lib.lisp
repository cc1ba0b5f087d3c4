; Shared by the tests of #![include].
(define (square n) (* n n))
(define (inverse n) (/ 100 n))
(square 3)
