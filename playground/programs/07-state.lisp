; State, output and failure
(newvar (n 3)
  (catchin (while #t
             (output (val n))
             (if (= (val n) 0) fail (:= n (- (val n) 1))))
           (output "lift-off")))
