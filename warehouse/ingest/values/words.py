"""Parses columns that hold one of a few words: sex, yes or no, syndrome and laboratory result."""

from dataclasses import dataclass

from warehouse.dimensions.text import TOTALS, fold


@dataclass(frozen=True)
class Words:
    """From each value to its other spellings."""

    what: str
    spellings: dict[str, str]

    def find(self, text: str) -> str | None:
        folded = fold(text.removesuffix(".0")) if text[:1] not in "-+" else text
        return next((word for word, others in self.spellings.items() if folded in (word, *others.split())), None)

    def read(self, text: str, column: str) -> str:
        if (word := self.find(text)) is None:
            first = next(iter(self.spellings))
            raise ValueError(
                f"is not {self.what}. Use {', '.join(self.spellings)}, or translate it. If it means {first},"
                f' add --map "{column}:{text}={first}".'
            )
        return word


# Numeric codes are left out on purpose: 1 is male in some systems and female in others.
_SEXES = {
    "male": "m males man men boy boys 男 男性 男子",
    "female": "f females woman women girl girls 女 女性 女子",
    "unknown": "u unk other 不明 不詳 性別不明 性別不詳 男女不明 unknownsex sexunknown その他",
}
PATIENT_SEX = Words("a sex", _SEXES)
SEX = Words("a sex", _SEXES | {"all": " ".join(TOTALS) + " both bothsexes 男女計 男女"})
FLAG = Words("yes or no", {"yes": "y true t 1 はい あり 有 有り", "no": "n false f 0 none いいえ なし 無 無し"})
SYNDROME = Words(
    "a syndrome",
    {
        "ili": "influenzalikeillness インフルエンザ様疾患",
        "sari": "severeacuterespiratoryinfection 重症急性呼吸器感染症",
        "death": "deaths died 死亡",
    },
)
LAB_RESULT = Words(
    "a laboratory result",
    {
        "h1n1pdm09": "ah1n1pdm09 h1n1pdm ah1n1pdm h1pdm h1pdm09 ah1pdm ah1pdm09 pdm09 ph1n1 2009h1n1 h1n12009",
        "h1n1": "h1 ah1 ah1n1 seasonalh1n1",
        "h3n2": "h3 ah3 ah3n2",
        "b": "influenzab flub b型 bvictoria byamagata",
        "untyped": "a influenzaa flua a型 unsubtyped aunsubtyped notsubtyped auntyped",
        "negative": "neg pcrnegative notdetected 陰性",
        "untested": "nottested notdone 未検査 未実施",
    },
)
