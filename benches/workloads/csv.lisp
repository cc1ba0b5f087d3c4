; Text: write lines of comma-separated values, read them back, and total a column.
(define (row k)
  (str "item-" (mod k 97) ", " (if (even? k) "north" "South") " ," (mod (* k 31) 1000)))
(define (amount line)
  (match (map trim (split "," line))
    [[name, region, n] if (andalso (= (upper region) "SOUTH") (not (ends-with? "7" name)))
     (+ (unwrap-or 0 (parse-int n)) (string-length (replace "-" "" name)))]
    [_ 0]))
(define (report round)
  (sum (map amount (split "\n" (join "\n" (map row (range round (+ round 2000))))))))
(sum (map report (range 0 100)))
