(define (countdown n) (if (= n 0) [] (n, (countdown (- n 1)))))
(define (shorter? x y)
  (cond [(null? y) #f]
        [(null? x) #t]
        [else (shorter? (tail x) (tail y))]))
(define (takeuchi x y z)
  (if (shorter? y x)
      (takeuchi (takeuchi (tail x) y z) (takeuchi (tail y) z x) (takeuchi (tail z) x y))
      z))
(sum (map (lambda (n) (length (takeuchi (countdown n) (countdown 10) (countdown 6))))
          (repeat 1500 15)))
