#![submission(insert, sort)]
#![forbid(sort, sort-by)]

(test inserts (insert 2 [1, 3]) [1, 2, 3])

#[points(2)]
(test-random sorts ((l (lists 0 8 (integers -50 50)))) (sort l) (sort-by (lambda (n) n) l))

(define hundred (range 0 100))

#[hidden]
#[max_steps(20_000)]
(test is-quadratic (sort (reverse hundred)) hundred)
