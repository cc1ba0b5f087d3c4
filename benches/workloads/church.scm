(define (zero f) (lambda (x) x))
(define (next n) (lambda (f) (lambda (x) (f ((n f) x)))))
(define (numeral k) (if (= k 0) zero (next (numeral (- k 1)))))
((((numeral 14) (numeral 3)) (lambda (n) (+ n 1))) 0)
