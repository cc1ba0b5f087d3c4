(define (solve n)
  (define rows (make-array n #t))
  (define rising (make-array (* 2 n) #t))
  (define falling (make-array (* 2 n) #t))
  (define queens (make-array n -1))
  (define (free? row column)
    (if (array-get row rows)
        (if (array-get (+ column row) rising) (array-get (+ (- column row) n) falling) #f)
        #f))
  (define (mark row column free)
    (begin
      (array-set row free rows)
      (array-set (+ column row) free rising)
      (array-set (+ (- column row) n) free falling)))
  (define (place column)
    (let next ((row 0))
      (cond [(= row n) #f]
            [(free? row column)
             (begin
               (array-set row column queens)
               (mark row column #f)
               (cond [(= column (- n 1)) #t]
                     [(place (+ column 1)) #t]
                     [else (begin (mark row column #t) (next (+ row 1)))]))]
            [else (next (+ row 1))])))
  (place 0))
(count solve (repeat 8000 8))
