(define (turn k)
  (foldl + 0 (filter (lambda (n) (> n k)) (map (lambda (n) (* 2 n)) (range 0 5000)))))
(foldl + 0 (map turn (range 0 200)))
