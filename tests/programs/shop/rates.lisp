(define percent 20)
