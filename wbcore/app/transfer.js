// Carries files between the browser and the kernel. The size is checked here, before a file is sent.
function render({ model, el }) {
  const zone = document.createElement("label");
  zone.className = "wb-drop";
  zone.textContent = model.get("prompt");
  const input = document.createElement("input");
  input.type = "file";
  zone.append(input);
  el.append(zone);

  async function upload(file) {
    if (!file) return;
    const fits = file.size <= model.get("largest");
    const contents = fits ? [await file.arrayBuffer()] : [];
    model.send({ name: file.name, size: file.size }, undefined, contents);
    input.value = ""; // so that the same file can be chosen again after it has been edited
  }
  input.addEventListener("change", () => upload(input.files[0]));
  // A file that is dropped anywhere on the page counts, or the browser would leave to show it.
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    upload(event.dataTransfer.files[0]);
  });

  model.on("msg:custom", (message, contents) => {
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob(contents));
    link.download = message.name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60000);
  });
}

export default { render };
