# Bundles the page with esbuild and compiles it into the program as embedded_page().
find_program(NPM npm REQUIRED)
set(web ${CMAKE_CURRENT_LIST_DIR})
set(bundle ${CMAKE_CURRENT_BINARY_DIR}/page)

add_custom_command(OUTPUT ${web}/node_modules/.package-lock.json
  DEPENDS ${web}/package-lock.json WORKING_DIRECTORY ${web} VERBATIM
  COMMENT "Installing the page's packages"
  COMMAND ${NPM} ci --include=dev --prefer-offline --ignore-scripts --no-audit --no-fund
          --loglevel=error)

file(GLOB_RECURSE page_sources CONFIGURE_DEPENDS ${web}/src/*)
set(page_files index.html icon.svg page.js page.css inter-latin-wght-normal.woff2
               inter-greek-wght-normal.woff2)
list(TRANSFORM page_files PREPEND ${bundle}/ OUTPUT_VARIABLE page_paths)
add_custom_command(OUTPUT ${page_paths}
  DEPENDS ${page_sources} ${web}/tsconfig.json ${web}/node_modules/.package-lock.json
  WORKING_DIRECTORY ${web} VERBATIM
  COMMENT "Bundling the page"
  COMMAND node_modules/.bin/esbuild page=src/main.tsx index=src/index.html icon=src/icon.svg
          --bundle --minify --format=esm --target=es2022 --asset-names=[name] --log-level=warning
          --loader:.html=copy --loader:.svg=copy --loader:.woff2=file --outdir=${bundle})

taplobe_embed(taplobe_workstation embedded_page ${bundle} ${page_files})
