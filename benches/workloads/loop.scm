(define (sum n total) (if (= n 0) total (sum (- n 1) (+ total n))))
(sum 20000000 0)
