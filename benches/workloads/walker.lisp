; An expression tree of tuples, walked by a function whose first parameter is a pattern.
(define (grow depth k)
  (if0 depth
       ((mod k 2), k, [])
       ((+ 2 (mod k 3)), k, [(grow (- depth 1) (+ k 1)), (grow (- depth 1) (* k 2))])))
(define (run (tag, k, parts) x)
  (cond [(= tag 0) k]
        [(= tag 1) x]
        [else
         (let ((a, (b, _)) parts)
           (cond [(= tag 2) (+ (run a x) (run b x))]
                 [(= tag 3) (mod (* (run a x) (run b x)) 1009)]
                 [else (max (run a x) (run b x))]))]))
(define tree (grow 10 1))
(sum (map (run tree) (range 0 2000)))
