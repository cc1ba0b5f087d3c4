; Variants and match
(define (value e)
  (match e
    [(:Num n) n]
    [(:Add a b) (+ (value a) (value b))]
    [(:Neg a) (- (value a))]))

(value (:Add (:Num 50) (:Neg (:Num 8))))
