import { words } from '../code/globals.ts';

export const ELEMENTS = words(`
  a abbr address area article aside audio b base bdi bdo blockquote br button canvas caption cite code col colgroup data
  datalist dd del details dfn dialog div dl dt em embed fieldset figcaption figure footer form h1 h2 h3 h4 h5 h6 header
  hgroup hr i iframe img input ins kbd label legend li link main map mark math menu meta meter nav noscript object ol
  optgroup option output p picture pre progress q rp rt ruby s samp script search section select small source span strong
  style sub summary sup table tbody td template textarea tfoot th thead time title tr track u ul var video wbr
  animate animateTransform circle clipPath defs desc ellipse filter foreignObject g image line linearGradient marker mask
  path pattern polygon polyline radialGradient rect stop svg symbol text textPath tspan use`);

/** What any component takes without declaring it, and hands to its root element. */
const ROOT_ATTRIBUTES = words('class className hidden id key role slot style');

export function isRootAttribute(name: string): boolean {
  return ROOT_ATTRIBUTES.has(name) || /^(aria|data)-/.test(name);
}

const COMMON = 'autofocus dir lang tabindex title';
const STACK = `${COMMON} direction gap spacing align justify wrap`;
const INPUT = `${COMMON} value type placeholder disabled label checked name required readonly autocomplete inputmode
  min max step minlength maxlength pattern accept multiple list form size`;

/** The built-in components' parameters: their own, and those attributes of their elements that they pass on. */
export const BUILT_IN_COMPONENTS: ReadonlyMap<string, ReadonlySet<string>> = new Map([
  ['Button', words(`${COMMON} variant disabled type name value form`)],
  ['Stack', words(STACK)],
  ['HStack', words(STACK)],
  ['Input', words(INPUT)],
  ['TextField', words(INPUT)],
  ['Text', words(`${COMMON} as variant color`)],
  ['Header', words(`${COMMON} size`)],
  ['Link', words(`${COMMON} href target rel download`)],
  ['Image', words(`${COMMON} src alt width height loading srcset sizes`)],
  ['Spinner', words(`${COMMON} label`)],
]);

export const VARIANTS: ReadonlyMap<string, ReadonlySet<string>> = new Map([
  ['Button', words('primary secondary danger ghost')],
  ['Text', words('heading subtle muted caption error')],
]);

/** In lower case. */
export const EVENTS = words(`
  abort animationend animationiteration animationstart auxclick beforeinput beforetoggle blur cancel canplay canplaythrough change click
  close compositionend compositionstart compositionupdate contextmenu copy cut dblclick doubleclick drag dragend dragenter dragleave
  dragover dragstart drop durationchange emptied ended error focus input invalid keydown keypress keyup load loadeddata loadedmetadata
  loadstart mousedown mouseenter mouseleave mousemove mouseout mouseover mouseup paste pause play playing pointercancel pointerdown
  pointerenter pointerleave pointermove pointerout pointerover pointerup progress ratechange reset resize scroll scrollend seeked
  seeking select stalled submit suspend timeupdate toggle touchcancel touchend touchmove touchstart transitionend volumechange waiting wheel`);
