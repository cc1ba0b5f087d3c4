(define (towers disks)
  (define piles (make-array 3 []))
  (define moves (ref 0))
  (define (push disk pile)
    (match (array-get pile piles)
      [(top, _) if (>= disk top) (error "a large disk on a small one")]
      [below (array-set pile (disk, below) piles)]))
  (define (pop pile)
    (match (array-get pile piles)
      [[] (error "an empty pile")]
      [(top, below) (begin (array-set pile below piles) top)]))
  (define (move-top from to)
    (begin
      (push (pop from) to)
      (:= moves (+ (val moves) 1))
      ()))
  (define (move n from to)
    (if (= n 1)
        (move-top from to)
        (let (other (- (- 3 from) to))
          (begin
            (move (- n 1) from other)
            (move-top from to)
            (move (- n 1) other to)))))
  (begin
    (for (i (range 0 disks)) (push (- disks i) 0))
    (move disks 0 1)
    (val moves)))
(sum (map towers (repeat 500 13)))
