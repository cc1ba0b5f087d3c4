; Backtracking with a continuation for success and one for failure: Pythagorean triples.
(define (choose low high succeed retry)
  (if (> low high) (retry ()) (succeed low (lambda (_) (choose (+ low 1) high succeed retry)))))
(define (triples n found done)
  (choose 1
          n
          (lambda (a retry)
            (choose a
                    n
                    (lambda (b retry)
                      (choose b
                              n
                              (lambda (c retry)
                                (if (= (+ (* a a) (* b b)) (* c c))
                                    (found (+ a b c) retry)
                                    (retry ())))
                              retry))
                    retry))
          done))
(newvar (total 0)
  (triples 280
           (lambda (perimeter retry) (begin (:= total (+ (val total) perimeter)) (retry ())))
           (lambda (_) (val total))))
