// The link that the server prints carries the code after #, which a browser sends to no server or proxy.

const { setup_code: code, time_zone: zone, name } = document.querySelector("form").elements;
if (location.hash) {
  code.value = location.hash.slice(1);
  history.replaceState(null, "", location.pathname);
  name.focus();
}
zone.value ||= Intl.DateTimeFormat().resolvedOptions().timeZone;
