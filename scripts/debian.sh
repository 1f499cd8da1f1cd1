# shellcheck shell=bash
# For the scripts that install what they need.

# Installs those of the Debian packages that are missing. It fails rather than remove any other.
install_packages() {
    local package missing=()
    for package; do
        [[ $(dpkg-query -Wf '${db:Status-Status}' "$package" 2>/dev/null) == installed ]] ||
            missing+=("$package")
    done
    if ((${#missing[@]})); then
        apt-get update -qq
        DEBIAN_FRONTEND=noninteractive \
            apt-get install -qq --no-install-recommends --no-remove "${missing[@]}"
    fi
}
