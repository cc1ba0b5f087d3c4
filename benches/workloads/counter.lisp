; A reference that functions share, and strict connectives.
(define seed (ref 42))
(define (random bound) (mod (:= seed (mod (+ (* (val seed) 1103515245) 12345) 2147483648)) bound))
(newvar ((i 0) (hits 0))
  (begin
    (while (< (val i) 3000000)
      (let ((x (random 1000)) (y (random 1000)))
        (if (and (< (+ (* x x) (* y y)) 1000000) (> x 0)) (:= hits (add1 (val hits))) 0))
      (:= i (add1 (val i))))
    (val hits)))
