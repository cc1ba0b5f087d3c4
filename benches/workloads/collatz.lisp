; Nested loops with a branch that is hard to predict.
(newvar ((start 1) (longest 0))
  (begin
    (while (< (val start) 100000)
      (newvar ((n (val start)) (steps 0))
        (begin
          (while (!= (val n) 1)
            (:= n (if0 (mod (val n) 2) (/ (val n) 2) (+ (* 3 (val n)) 1)))
            (:= steps (add1 (val steps))))
          (:= longest (max (val longest) (val steps)))))
      (:= start (add1 (val start))))
    (val longest)))
