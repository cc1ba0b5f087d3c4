; Normal order: an endless list
#![normal_order]
(define (from n) (cons n (from (+ n 1))))

; Only five items are ever made.
(take 5 (map (lambda (n) (* n n)) (from 1)))
