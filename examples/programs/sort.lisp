; Insertion sort. The program's value is the function.
(define (insert item sorted)
  (cond [(null? sorted) [item]]
        [(≤ item (head sorted)) (item, sorted)]
        [else ((head sorted), (insert item (tail sorted)))]))

(define (sort items) (foldr insert [] items))

sort
