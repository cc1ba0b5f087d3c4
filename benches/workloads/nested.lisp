; Nested `while` loops over variables.
(newvar ((i 0)
         (j 0)
         (total 0))
  (begin
    (while (< (val i) 3000)
      (:= j 0)
      (while (< (val j) 3000)
        (if (< (mod (* (val i) (val j)) 10) 3)
            (:= total (+ (val total) (val j)))
            (:= total (sub1 (val total))))
        (:= j (add1 (val j))))
      (:= i (add1 (val i))))
    (val total)))
