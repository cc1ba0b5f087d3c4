#![normal_order]
; Endless lazy lists: the primes, by a sieve.
(define (from n) (n, (from (+ n 1))))
(define (sieve (p, rest)) (p, (sieve (filter (lambda (n) (!= (mod n p) 0)) rest))))
(sum (take 1500 (sieve (from 2))))
