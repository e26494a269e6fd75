"""Reads tables as people have them, in four stages. Each imports only from those before it.

    formats   a file            ->  cells with their addresses
    layout    cells, options    ->  a `Layout`: all guessing about the shape is here
    records   cells, a layout   ->  typed records, and a ledger of every cell
    meaning   records           ->  regions, their series of values, and their totals

`text` says what the text of one cell means, and `options` holds what the user said.
"""
