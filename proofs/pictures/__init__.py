"""Pictures of derivations and rules.

`content` says what is shown, as the styled text of `spans`, with the abbreviations of `names`.
`layout` fits it to a width. Each other module draws one family of formats.
"""
