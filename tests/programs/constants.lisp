(define limit (* 100 1000))
(define exceptions [100002, 100003])
(define squares (map (lambda (n) (* n n)) (range 0 10)))
