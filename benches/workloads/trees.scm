(define (grow depth) (if (= depth 0) #f (cons (grow (- depth 1)) (grow (- depth 1)))))
(define (size tree) (if tree (+ (size (car tree)) (size (cdr tree))) 1))
(define (repeat n total) (if (= n 0) total (repeat (- n 1) (+ total (size (grow 15))))))
(repeat 60 0)
