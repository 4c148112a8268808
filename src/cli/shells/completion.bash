# Completion of ctl for bash. Load it with: source <(ctl completion bash)
_ctl() {
  local candidate word words=() rest=${COMP_LINE-}
  # bash cuts APP:INSTANCE into three words, and replaces only the last.
  for word in "${COMP_WORDS[@]:0:COMP_CWORD+1}"; do
    if [[ -n $rest && $rest != [[:space:]]* && ($word == : || ${words[*]} == *:) ]]; then
      words[${#words[@]}-1]+=$word
    else
      words+=("$word")
    fi
    rest=${rest#*"$word"}
  done
  local typed=${words[${#words[@]}-1]}
  COMPREPLY=()
  while IFS= read -r candidate; do
    if [[ $typed == *:* && $COMP_WORDBREAKS == *:* ]]; then candidate=${candidate#"${typed%:*}":}; fi
    COMPREPLY+=("$(printf %q "$candidate")")
  done < <(command ctl completion bash --complete -- "${words[@]:1}" 2>/dev/null)
}
complete -o default -F _ctl ctl
