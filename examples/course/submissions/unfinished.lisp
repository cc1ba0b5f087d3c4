(define (insert x l)
  (append (filter (lambda (y) (< y x)) l) (cons x (filter (lambda (y) (>= y x)) l))))
