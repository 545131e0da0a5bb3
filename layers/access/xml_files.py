"""Read XML within limits on its size and depth, and refuse entities."""

import io
from xml.etree.ElementTree import Element, ParseError  # defusedxml parses.  # nosec B405

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from ...errors import InputError
from . import limits
from .offline import Member


def read_xml(member: Member) -> Element:
    """Return the root element, with the namespaces removed from all tags."""
    content = member.read(limits.MAX_XML_BYTES).lstrip()
    if content.count(b"<") > 2 * limits.MAX_XML_ELEMENTS or (
        content.count(b"<") - content.count(b"</") > limits.MAX_XML_ELEMENTS
    ):
        raise InputError(
            f"{member} has more than {limits.MAX_XML_ELEMENTS:,} elements, the limit for XML. "
            "Save it as a GeoPackage."
        )
    depth = 0
    try:
        for event, element in iterparse(io.BytesIO(content), ("start", "end")):
            depth += 1 if event == "start" else -1
            element.tag = element.tag.rpartition("}")[2]
            if depth > limits.MAX_XML_DEPTH:
                raise InputError(
                    f"{member} nests deeper than the limit of {limits.MAX_XML_DEPTH} levels. "
                    "Save it again from the program that made it."
                )
    except DefusedXmlException as error:
        raise InputError(
            f"{member} declares XML entities, which can expand without end; the limit is none. "
            "Save it again from the program that made it."
        ) from error
    except (ParseError, ValueError, LookupError) as error:
        raise InputError(f"{member} is not valid XML ({error}). Save it again.") from error
    return element
