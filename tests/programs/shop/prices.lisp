#![include("tax/vat.lisp")]
#![include("tests/programs/constants.lisp")]

(define (gross net) (+ net (vat net)))
