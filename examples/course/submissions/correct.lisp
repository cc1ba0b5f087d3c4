(define (insert x l)
  (cond [(null? l) [x]]
        [(<= x (head l)) (cons x l)]
        [else (cons (head l) (insert x (tail l)))]))

(insert 2 [1, 3])

(define (sort l) (foldr insert [] l))
