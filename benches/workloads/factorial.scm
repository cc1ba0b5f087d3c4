(define (factorial n) (if (= n 0) 1 (* n (factorial (- n 1)))))
(foldl + 0 (map (lambda (k) (modulo (factorial (+ 5000 k)) 1000003)) (range 0 60)))
