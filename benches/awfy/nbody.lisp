(define solar-mass (* 4.0 3.141592653589793 3.141592653589793))
(define (body x y z vx vy vz mass)
  (x: (ref x),
   y: (ref y),
   z: (ref z),
   mass: (* mass solar-mass),
   vx: (ref (* vx 365.24)),
   vy: (ref (* vy 365.24)),
   vz: (ref (* vz 365.24))))
(define bodies
  (array [(body 0.0 0.0 0.0 0.0 0.0 0.0 1.0),
          (body 4.841431442465 -1.160320044027 -0.103622044471 0.001660076643 0.007699011184
                -0.000069046002 0.000954791938),
          (body 8.343366718245 4.124798564124 -0.403523417114 -0.002767425107 0.004998528012
                0.00002304173 0.000285885981),
          (body 12.894369562139 -15.111151401699 -0.223307578893 0.002964601376 0.00237847174
                -0.000029658957 0.00004366244),
          (body 15.379697114851 -25.919314609988 0.17925877295 0.002680677725 0.0016282417
                -0.000095159225 0.00005151389)]))
(define n (array-length bodies))
(define (add cell amount) (:= cell (+ (val cell) amount)))
(define (square x) (* x x))
(define (advance dt)
  (begin
    (for (i (range 0 n))
      (let (a (array-get i bodies))
        (for (j (range (+ i 1) n))
          (let* ((b (array-get j bodies))
                 (dx (- (val a.x) (val b.x)))
                 (dy (- (val a.y) (val b.y)))
                 (dz (- (val a.z) (val b.z)))
                 (squared (+ (* dx dx) (* dy dy) (* dz dz)))
                 (force (/ dt (* squared (sqrt squared))))
                 (on-a (- (* b.mass force)))
                 (on-b (* a.mass force)))
            (begin
              (add a.vx (* dx on-a))
              (add a.vy (* dy on-a))
              (add a.vz (* dz on-a))
              (add b.vx (* dx on-b))
              (add b.vy (* dy on-b))
              (add b.vz (* dz on-b)))))))
    (for (i (range 0 n))
      (let (b (array-get i bodies))
        (begin
          (add b.x (* dt (val b.vx)))
          (add b.y (* dt (val b.vy)))
          (add b.z (* dt (val b.vz))))))))
(define (kinetic b) (* 0.5 b.mass (+ (square (val b.vx)) (square (val b.vy)) (square (val b.vz)))))
(define (potential i j)
  (let ((a (array-get i bodies)) (b (array-get j bodies)))
    (/ (* a.mass b.mass)
       (sqrt (+ (square (- (val a.x) (val b.x)))
                (square (- (val a.y) (val b.y)))
                (square (- (val a.z) (val b.z))))))))
(define (energy _)
  (- (sum-floats (map kinetic (array-items bodies)))
     (sum-floats (flat-map (lambda (i) (map (potential i) (range (+ i 1) n))) (range 0 n)))))
(let (sun (array-get 0 bodies))
  (begin
    (for (b (tail (array-items bodies)))
      (let (share (- (/ b.mass solar-mass)))
        (begin
          (add sun.vx (* share (val b.vx)))
          (add sun.vy (* share (val b.vy)))
          (add sun.vz (* share (val b.vz))))))
    (for (_ (range 0 200000)) (advance 0.01))
    (floor (* 1e6 (energy ())))))
