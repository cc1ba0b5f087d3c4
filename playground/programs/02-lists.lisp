; Lists and currying
(define (divides? d n) (= (mod n d) 0))

; With one argument of two, `divides?` is a function.
(map (lambda (n) (* n n)) (filter (divides? 3) (range 1 20)))
