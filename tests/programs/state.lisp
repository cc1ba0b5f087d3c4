(define table (range 0 50000))
(define calls (ref 0))
