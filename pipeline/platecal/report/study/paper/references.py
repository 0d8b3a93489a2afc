"""The works that a methods paragraph or a caption may cite."""

from importlib.metadata import version
from typing import NamedTuple

from platecal.core.latex import latex_text


class Reference(NamedTuple):
    """A publication. `authors` are "Surname, Initials", and `container` a journal or a book."""

    authors: tuple[str, ...]
    year: int | None
    title: str
    container: str = ""
    volume: str = ""
    number: str = ""
    pages: str = ""
    doi: str = ""
    publisher: str = ""
    note: str = ""

    @property
    def short(self) -> str:
        """As it is cited in the text."""
        if self.year is None:
            return self.authors[0]
        first, *others = (author.partition(",")[0] for author in self.authors)
        rest = " et al." if len(others) > 1 else "".join(f" and {name}" for name in others)
        return f"{first}{rest} {self.year}"

    def full(self) -> str:
        """As it stands in a list of references."""
        issue = self.volume + (f"({self.number})" if self.number else "")
        where = [f"{self.container} {issue}".strip(), self.pages.replace("--", "–"), self.publisher]
        parts = [
            "; ".join(self.authors) + (f" ({self.year})" if self.year else ""),
            self.title,
            ", ".join(filter(None, [*where, self.note])),
        ]
        return ". ".join(parts) + "." + (f" doi:{self.doi}" if self.doi else "")

    def bibtex(self, key: str) -> str:
        """Its BibTeX entry. The title is braced, so that no style changes its case."""
        kind = "inproceedings" if self.publisher else "article" if self.container else "misc"
        authors = (name if "," in name else f"{{{name}}}" for name in self.authors)
        fields = {
            "author": " and ".join(authors),
            "title": f"{{{latex_text(self.title)}}}",
            "booktitle" if self.publisher else "journal": latex_text(self.container),
        }
        names = ("year", "volume", "number", "pages", "publisher", "doi", "note")
        fields |= {name: getattr(self, name) for name in names}
        lines = [f"  {name} = {{{text}}}," for name, text in fields.items() if text]
        return "\n".join([f"@{kind}{{{key},", *lines, "}"])


def _work(authors: str, year: int, title: str, *where: str, **more: str) -> Reference:
    return Reference(tuple(authors.split("; ")), year, title, *where, **more)


_IJHMT = "International Journal of Heat and Mass Transfer"
_LETTERS = "Letters in Heat and Mass Transfer"
_JFE = "Journal of Fluids Engineering"

# fmt: off
REFERENCES = {
    "platecal": Reference(
        ("The platecal contributors",), None,
        "platecal: from a plate pattern to a heat-transfer correlation and a rated exchanger",
        note=f"Software, version {version('platecal')}",
    ),
    "bejan1980": _work(
        "Bejan, A.; Pfister, P. A.", 1980,
        "Evaluation of heat transfer augmentation techniques based on their impact on entropy "
        "generation",
        _LETTERS, "7", "2", "97--106", "10.1016/0094-4548(80)90037-5",
    ),
    "celik2008": _work(
        "Celik, I. B.; Ghia, U.; Roache, P. J.; Freitas, C. J.; Coleman, H.; Raad, P. E.", 2008,
        "Procedure for estimation and reporting of uncertainty due to discretization in CFD "
        "applications",
        _JFE, "130", "7", "078001", "10.1115/1.2960953",
    ),
    "chen1988": _work(
        "Chen, H. C.; Patel, V. C.", 1988,
        "Near-wall turbulence models for complex flows including separation",
        "AIAA Journal", "26", "6", "641--648",
    ),
    "churchill1972": _work(
        "Churchill, S. W.; Usagi, R.", 1972,
        "A general expression for the correlation of rates of transfer and other phenomena",
        "AIChE Journal", "18", "6", "1121--1128",
    ),
    "colburn1933": _work(
        "Colburn, A. P.", 1933,
        "A method of correlating forced convection heat transfer data and a comparison with fluid "
        "friction",
        "Transactions of the American Institute of Chemical Engineers", "29", "", "174--210",
    ),
    "geuzaine2009": _work(
        "Geuzaine, C.; Remacle, J.-F.", 2009,
        "Gmsh: A 3-D finite element mesh generator with built-in pre- and post-processing "
        "facilities",
        "International Journal for Numerical Methods in Engineering", "79", "11", "1309--1331",
        "10.1002/nme.2579",
    ),
    "gnielinski1976": _work(
        "Gnielinski, V.", 1976,
        "New equations for heat and mass transfer in turbulent pipe and channel flow",
        "International Chemical Engineering", "16", "", "359--368",
    ),
    "lam2015": _work(
        "Lam, S. K.; Pitrou, A.; Seibert, S.", 2015,
        "Numba: a LLVM-based Python JIT compiler",
        "Proceedings of the Second Workshop on the LLVM Compiler Infrastructure in HPC",
        pages="1--6", doi="10.1145/2833157.2833162",
        publisher="Association for Computing Machinery",
    ),
    "launder1974": _work(
        "Launder, B. E.; Sharma, B. I.", 1974,
        "Application of the energy-dissipation model of turbulence to the calculation of flow "
        "near a spinning disc",
        _LETTERS, "1", "2", "131--137", "10.1016/0094-4548(74)90150-7",
    ),
    "menter2003": _work(
        "Menter, F. R.; Kuntz, M.; Langtry, R.", 2003,
        "Ten years of industrial experience with the SST turbulence model",
        "Turbulence, Heat and Mass Transfer 4", pages="625--632", publisher="Begell House",
    ),
    "nicoud1999": _work(
        "Nicoud, F.; Ducros, F.", 1999,
        "Subgrid-scale stress modelling based on the square of the velocity gradient tensor",
        "Flow, Turbulence and Combustion", "62", "3", "183--200", "10.1023/A:1009995426001",
    ),
    "patankar1977": _work(
        "Patankar, S. V.; Liu, C. H.; Sparrow, E. M.", 1977,
        "Fully developed flow and heat transfer in ducts having streamwise-periodic variations of "
        "cross-sectional area",
        "Journal of Heat Transfer", "99", "2", "180--186", "10.1115/1.3450666",
    ),
    "roache1994": _work(
        "Roache, P. J.", 1994,
        "Perspective: A method for uniform reporting of grid refinement studies",
        _JFE, "116", "3", "405--413", "10.1115/1.2910291",
    ),
    "shih1995": _work(
        "Shih, T.-H.; Liou, W. W.; Shabbir, A.; Yang, Z.; Zhu, J.", 1995,
        "A new k-ε eddy viscosity model for high Reynolds number turbulent flows",
        "Computers & Fluids", "24", "3", "227--238", "10.1016/0045-7930(94)00032-T",
    ),
    "webb1972": _work(
        "Webb, R. L.; Eckert, E. R. G.", 1972,
        "Application of rough surfaces to heat exchanger design",
        _IJHMT, "15", "9", "1647--1658",
    ),
    "weller1998": _work(
        "Weller, H. G.; Tabor, G.; Jasak, H.; Fureby, C.", 1998,
        "A tensorial approach to computational continuum mechanics using object-oriented "
        "techniques",
        "Computers in Physics", "12", "6", "620--631", "10.1063/1.168744",
    ),
    "wolfshtein1969": _work(
        "Wolfshtein, M.", 1969,
        "The velocity and temperature distribution in one-dimensional flow with turbulence "
        "augmentation and pressure gradient",
        _IJHMT, "12", "", "301--318",
    ),
}
# fmt: on
