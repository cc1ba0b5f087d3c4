(define digits (array (split "" "0123456789abcdef")))
(define (random-text size)
  (join "" (map (lambda (_) (array-get (random 16) digits)) (range 0 size))))

(define (swap i j items)
  (let (held (array-get i items))
    (begin (array-set i (array-get j items) items) (array-set j held items))))

; Puts the middle item where it belongs, and gives that position.
(define (split-around-middle items low high)
  (let* ((middle (/ (+ low high) 2)) (pivot (array-get middle items)))
    (begin
      (swap middle high items)
      (let scan ((i low) (free low))
        (cond [(= i high) (begin (swap free high items) free)]
              [(before? (array-get i items) pivot)
               (begin (swap i free items) (scan (+ i 1) (+ free 1)))]
              [else (scan (+ i 1) free)])))))

(define (quicksort items low high)
  (when (< low high)
    (let (pivot (split-around-middle items low high))
      (begin (quicksort items low (- pivot 1)) (quicksort items (+ pivot 1) high)))))

(define (sorted n)
  (let (items (array []))
    (begin
      (for (_ (range 0 n)) (array-push (item (random-text (+ 8 (random 16)))) items))
      (quicksort items 0 (- n 1))
      items)))
