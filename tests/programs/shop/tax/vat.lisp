#![include("../rates.lisp")]

(define (vat net) (/ (* net percent) 100))
