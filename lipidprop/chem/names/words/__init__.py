"""Names that are put together from words: of fatty acids and their lipids, oxylipins and bile acids."""
