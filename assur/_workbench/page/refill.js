// Give an element copies of these children. What is the same already stays, and so costs the
// browser no layout and no paint in a drag.
function refill(element, ...children) {
  const wanted = children.flat().map((child) => typeof child === "string" ? new Text(child) : child), held = [...element.childNodes];
  for (const surplus of held.slice(wanted.length)) surplus.remove();
  wanted.forEach((child, i) => {
    const old = held[i];
    if (!old) element.append(child.cloneNode(true));
    else if (old.nodeName !== child.nodeName) old.replaceWith(child.cloneNode(true));
    else if (old instanceof Text) old.data === child.data || (old.data = child.data);
    else if (!old.isEqualNode(child)) {
      for (const name of old.getAttributeNames()) if (!child.hasAttribute(name)) old.removeAttribute(name);
      for (const { name, value } of child.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
      refill(old, ...child.childNodes);
    }
  });
}
