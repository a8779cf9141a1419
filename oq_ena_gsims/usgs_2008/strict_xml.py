"""Read an XML file so that nothing in it can be passed over without a word."""

import math
from collections.abc import Collection, Mapping
from xml.etree import ElementTree
from xml.etree.ElementTree import Element


def root_of(content: bytes, tag: str) -> Element:
    """Parse a file.

    :param content: the file's bytes
    :param tag: the tag that its outermost element must have
    :returns: that element
    """
    try:
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise ValueError(f"it is cut short or damaged ({error})") from error
    if root.tag != tag:
        raise ValueError(f"it holds a <{root.tag}>, where the 2008 model has a <{tag}>")
    return root


def expect(
    element: Element,
    children: Collection[str] = (),
    attributes: Collection[str] = (),
    fixed: Mapping[str, str] | None = None,
) -> Element:
    """Refuse an element that holds anything which the caller will not read.

    :param element: the element to look at
    :param children: the tags that may be inside it
    :param attributes: the attributes that it may have, with any value
    :param fixed: the attributes that it must have, with the one value that is handled
    :returns: the element
    """
    fixed = fixed or {}
    for child in element:
        if child.tag not in children:
            raise ValueError(f"<{child.tag}> in <{element.tag}> is not handled")
    for name in element.attrib:
        if name not in attributes and name not in fixed:
            raise ValueError(f"the attribute {name} of <{element.tag}> is not handled")
    for name, value in fixed.items():
        if "".join(text(element, name).split()) != value:
            raise ValueError(
                f'{name}="{element.get(name)}" in <{element.tag}> is not handled: '
                f'the 2008 model has "{value}"'
            )
    return element


def some(parent: Element, tag: str) -> list[Element]:
    """The children with a tag, of which there must be at least one.

    :param parent: the element to look in
    :param tag: the children's tag
    :returns: them, in the file's order
    """
    if not (found := parent.findall(tag)):
        raise ValueError(f"<{parent.tag}> has no <{tag}>")
    return found


def one(parent: Element, tag: str) -> Element:
    """The only child with a tag.

    :param parent: the element to look in
    :param tag: the child's tag
    :returns: that child
    """
    first, *others = some(parent, tag)
    if others:
        raise ValueError(f"more than one <{tag}> in <{parent.tag}> is not handled")
    return first


def text(element: Element, name: str) -> str:
    """An attribute that must be there.

    :param element: the element that has it
    :param name: the attribute's name
    :returns: its value
    """
    if name not in element.attrib:
        raise ValueError(f"<{element.tag}> lacks the attribute {name}")
    return element.attrib[name]


def numbers(
    element: Element, name: str, low: float = -math.inf, high: float = math.inf
) -> list[float]:
    """An attribute that lists finite numbers, as `[1, 2]`.

    :param element: the element that has it
    :param name: the attribute's name
    :param low: the least value that makes sense
    :param high: the greatest
    :returns: the numbers
    """
    written = text(element, name)
    where = f'{name}="{written}" in <{element.tag}>'
    try:
        values = [float(each) for each in written.strip("[] ").split(",")]
    except ValueError:
        raise ValueError(f"{where} is not a number") from None
    if not all(math.isfinite(each) and low <= each <= high for each in values):
        raise ValueError(f"{where} is outside the range {low:g} to {high:g}")
    return values


def number(element: Element, name: str, low: float = -math.inf, high: float = math.inf) -> float:
    """An attribute that is one finite number.

    :param element: the element that has it
    :param name: the attribute's name
    :param low: the least value that makes sense
    :param high: the greatest
    :returns: the number
    """
    first, *others = numbers(element, name, low, high)
    if others:
        raise ValueError(f'{name}="{element.get(name)}" in <{element.tag}> is not a number')
    return first
