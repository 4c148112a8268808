#compdef ctl
# Completion of ctl for zsh. Load it, after compinit, with: source <(ctl completion zsh)
_ctl() {
  local -a candidates
  candidates=(${(f)"$(command ctl completion zsh --complete -- "${(@)words[2,CURRENT]}" 2>/dev/null)"})
  if (( $#candidates )); then compadd -a candidates; else _files; fi
}
if [[ $funcstack[1] == _ctl ]]; then _ctl; else compdef _ctl ctl; fi
