(define (safe? column distance placed)
  (cond [(null? placed) #t]
        [(= (car placed) column) #f]
        [(= (- (car placed) column) distance) #f]
        [(= (- column (car placed)) distance) #f]
        [else (safe? column (+ distance 1) (cdr placed))]))
(define (solutions size row column placed)
  (cond [(= row size) 1]
        [(= column size) 0]
        [else (+ (if (safe? column 1 placed) (solutions size (+ row 1) 0 (cons column placed)) 0)
                 (solutions size row (+ column 1) placed))]))
(solutions 11 0 0 '())
