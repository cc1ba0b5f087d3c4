#![submission(insert, sort)]

(test inserts (insert 2 [1, 3]) [1, 2, 3])
(test keeps-duplicates (sort [2, 1, 2]) [1, 2, 2])

(define hundred (range 0 100))

#[max_steps(20_000)]
(test is-quadratic (sort (reverse hundred)) hundred)
