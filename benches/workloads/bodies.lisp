; A simulation over records: bodies that attract one another.
(define (body k) (x: (float (mod (* k 37) 11)), y: (float k), vx: 0.0, vy: 0.0, mass: (+ 1.0 (float (mod k 3)))))
(define (pull a b)
  (let* ((dx (- b.x a.x)) (dy (- b.y a.y)) (d2 (+ (* dx dx) (* dy dy) 0.5)) (f (/ (* 0.01 b.mass) (* d2 (sqrt d2)))))
    (vx: (+ a.vx (* f dx)), vy: (+ a.vy (* f dy)), ..a)))
(define (move b) (x: (+ b.x (* 0.01 b.vx)), y: (+ b.y (* 0.01 b.vy)), ..b))
(define (step bodies) (map (lambda (b) (move (foldl pull b bodies))) bodies))
(define (run n bodies) (if0 n bodies (run (- n 1) (step bodies))))
(floor (sum-floats (map (lambda (b) (+ (abs b.x) (abs b.y))) (run 4000 (map body (range 0 20))))))
