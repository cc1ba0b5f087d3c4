; Dictionaries: counting words
(define (count counts word) (put word (+ 1 (unwrap-or 0 (get word counts))) counts))

(foldl count (dict []) (split " " "to be or not to be"))
