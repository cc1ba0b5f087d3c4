; Integers, floats and strings
((expt 2 100), (/ 7 2), (/ 7.0 2), (str "the root of 2 is " (sqrt 2.0)))
