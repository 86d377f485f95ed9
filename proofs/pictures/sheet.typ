// Draws what typeset.py has laid out. Users' text arrives as JSON, so it is never read as markup.
#let data = json(bytes(sys.inputs.data))
#let size = 9.5pt
#let unit = size / 100
#set text(size: size, font: ("New Computer Modern", "New Computer Modern Math"), kerning: false, ligatures: false)
#set text(top-edge: 0.8 * size, bottom-edge: -0.3 * size)

#let letters(string, style, scale) = text(style: style, size: scale * size, string)

#if "alphabet" in data {
  context {
    let widths(style) = data.alphabet.map(c => measure(letters(c, style, 1)).width / unit)
    [#metadata((normal: widths("normal"), italic: widths("italic"))) <widths>]
  }
  for c in data.alphabet [#letters(c, "normal", 1) #letters(c, "italic", 1) ]
} else {
  set page(width: data.width * unit, height: if data.height == none { auto } else { data.height * unit })
  set page(margin: data.margin * unit, fill: white)
  for part in data.blocks {
    block(width: 100%, height: part.height * unit, above: part.above * unit, below: 0pt, breakable: false, {
      for (x, y, width, height, ink) in part.boxes {
        place(dx: x * unit, dy: y * unit, rect(width: width * unit, height: height * unit, fill: rgb(ink)))
      }
      for (x, y, string, style, scale, ink) in part.texts {
        // The box is wider than any text, which therefore stays on one line.
        place(dx: x * unit, dy: y * unit, box(width: 1e5pt, text(dir: ltr, fill: rgb(ink), letters(string, style, scale))))
      }
    })
  }
}
