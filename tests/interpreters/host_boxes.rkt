#lang plai
;; BFAE whose boxes are Racket's own, so that it has no store.

(define-type Value
  [numV (n number?)]
  [closureV (param symbol?) (body any/c) (ds DefrdSub?)]
  [boxV (container box?)])

(define-type DefrdSub [mtSub] [aSub (name symbol?) (value Value?) (rest DefrdSub?)])

(define (parse sexp) sexp)

(define (lookup x ds)
  (if (eq? x (aSub-name ds)) (aSub-value ds) (lookup x (aSub-rest ds))))

(define (interp expr ds)
  (match expr
    [(? number?) (numV expr)]
    [(? symbol?) (lookup expr ds)]
    [(list '+ l r) (numV (+ (numV-n (interp l ds)) (numV-n (interp r ds))))]
    [(list '- l r) (numV (- (numV-n (interp l ds)) (numV-n (interp r ds))))]
    [(list 'fun (list x) body) (closureV x body ds)]
    [(list 'newbox e) (boxV (box (interp e ds)))]
    [(list 'setbox b e)
     (let* ([container (boxV-container (interp b ds))] [value (interp e ds)])
       (set-box! container value)
       value)]
    [(list 'openbox b) (unbox (boxV-container (interp b ds)))]
    [(list 'seqn a b) (interp a ds) (interp b ds)]
    [(list f a)
     (let ([fv (interp f ds)])
       (interp (closureV-body fv) (aSub (closureV-param fv) (interp a ds) (closureV-ds fv))))]))
