"""The document, which is written as a PDF or as a Word file.

blocks       what a document is made of: headings, paragraphs, tables and pictures
parts        the blocks of a report, in their order
tables       its tables of key years and of rates
figures      its charts and maps, with their legends
drawing      draws a chart or a map as SVG
typesetting  has Typst make the PDF, with `document.typ` and `figures.typ`
word         has python-docx make the Word file
"""
