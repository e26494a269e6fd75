"""What a report says first.

outlook     what the draws say beyond the summaries: extremes, ranks, chances and sums
kinds       the findings, as data: each is a kind and its numbers
choosing    which findings a report has
sentences   the words for each kind
"""
