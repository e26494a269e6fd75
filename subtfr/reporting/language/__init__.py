"""The words and the numbers of a report, in English or in another language.

    catalogue   reads the phrases of one language from a .po file
    wording     makes each text, in the language that is in use
    template    lists every phrase, for a translator

The folder also holds the catalogues that come with subtfr.
"""
