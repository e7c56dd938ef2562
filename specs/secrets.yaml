name: secrets
description: Redaction rules for the secrets that turn up in process lists, environments and logs.

# Each rule starts with a fixed word, which PCRE2 finds at gigabytes a second; one rule with all the
# words as alternatives would be several times slower. \K keeps what comes before it. \0 ends a
# value, since /proc/PID/cmdline and environ put it between words.
redact:
  # password=x, DB_PASS=x, "password": "x". After a colon, a bare word counts only where it ends
  # the line or holds a digit, so that "wrong password: try again" stays.
  - pattern: |-
      (?xi) pass (?: word | wd | phrase | (?<=[_.,;-]pass|^pass|\0pass) ) (?:_hash|\d)? \\?["']? [\ \t]*
      (?: [=:][=>]? [\ \t]* (?:\\|[bu$])? (?: "\K (?:[^"\\\n\0]|\\.)+ | '\K [^'\n\0]+ )
        | = [\ \t]* (?!(?:true|false|null|none|yes|no|[01])(?![.,]?[\w!#-&+*@-]))\K [^\s\0"'=] [^\s\0]*
        | (?<!passwd): (?!:) [\ \t]* (?!(?:true|false|null|none|yes|no|\d{1,3})(?![.,]?[\w!#-&+*@-])|granted=)\K
          (?: [^\s\0"'\d]{0,64} \d [^\s\0]* | [^\s\0"'] [^\s\0]* (?=$|\ +\#) )
        | > \K [^<\n\0]+ (?=</) )
  - pattern: |-
      (?xi) secret (?: [_-]? (?:access[_-]?)? key (?:_base)? )? \\?["']? [\ \t]*
      (?: [=:][=>]? [\ \t]* (?:\\|[bu$])? (?: "\K (?:[^"\\\n\0]|\\.)+ | '\K [^'\n\0]+ )
        | = [\ \t]* (?!(?:true|false|null|none|yes|no|[01])(?![.,]?[\w!#-&+*@-]))\K [^\s\0"'=] [^\s\0]*
        | : (?!:) [\ \t]* (?!(?:true|false|null|none|yes|no|\d{1,3})(?![.,]?[\w!#-&+*@-]))\K
          (?: [^\s\0"'\d]{0,64} \d [^\s\0]* | [^\s\0"'] [^\s\0]* (?=$|\ +\#) ) )
  # Android calls every window handle a token, so after that bare word a value has to look like
  # a secret. API_TOKEN and authToken need no such proof.
  - pattern: |-
      (?xi) token
      (?: (?<=[_.-]token|authtoken|apitoken|accesstoken|refreshtoken|sessiontoken)
          \\?["']? [\ \t]* (?:=>?|:(?!:)) [\ \t]* \\?["']?
          (?!(?:true|false|null|none)\b|[a-z]+=[a-z]|(?:permission|connection|operation|file)\ )\K
          [^\s\0"'\\]{4,}
        | \\?["']? [\ \t]* [=:]>? [\ \t]* \\?["']? \K (?=[a-z_+/~-]{0,64}\d) [\w+/~-]{8,} [\w+/~.=-]*
          (?![\w{@]) )
  # api_key=x, AccountKey=x, WireGuard's PrivateKey = x.
  - pattern: |-
      (?xi) key (?<= apikey | api[_-]key | access[_-]key | accesskey | accountkey | privatekey
        | private[_-]key | presharedkey | auth[_-]key | license[_-]key | encryption[_-]key
        | signing[_-]key | master[_-]key | secretkey )
      \\?["']? [\ \t]* (?:=>?|:(?!:)) [\ \t]* \\?["']?
      (?!(?:true|false|null|none)\b|(?:permission|connection|operation|file)\ )\K [^\s\0"'\\]{4,}
  # Wi-Fi keys, MYSQL_PWD and ODBC's Pwd.
  - pattern: '(?i)psk(?<![a-z]psk) ?= ?(?:"\K[^"\n\0]+|\K[^\s\0"]{8,})'
  - pattern: '[Pp][Ww][Dd]=(?<=_PWD=|;PWD=|;pwd=|Pwd=)\K[^\s\0]+'
  # --password x, and the short forms of common clients.
  - pattern: |-
      (?x) [\ \0]-(?=-[a-z]|password|passin|passout)-? (?:[a-z]+[_-]){0,3}
      (?: passin | passout | password | passwd | passphrase | pass | secret | token
        | api-?key | secret-key | access-key | requirepass ) [\ \0] \K [^\s\0-] [^\s\0]*
  - pattern: 'mysql(?:dump|admin|import|check)?(?:[ \0][^\s\0]+){0,16}?[ \0]-p(?!rint|rune|ath\b|erm\b)\K[^\s\0]+'
  - pattern: 'mariadb(?:-[a-z]+)?(?:[ \0][^\s\0]+){0,16}?[ \0]-p(?!rint|rune|ath\b|erm\b)\K[^\s\0]+'
  - pattern: 'sshpass[ \0]-p[ \0]?\K[^\s\0]+'
  - pattern: 'curl(?:[ \0][^\s\0]+){0,16}?[ \0](?:-[a-zA-Z]{0,6}u|--user)[ =\0]?[^\s\0:]+:\K[^\s\0]+'
  # scheme://user:x@host
  - pattern: '://[^\s\0/:@]{0,128}:\K[^\s\0/]{1,256}(?=@)'
  # HTTP headers.
  - pattern: '(?i)authorization["'']? ?[:=] ?["'']?(?:basic|bearer|token|digest|negotiate) \K[^\s\0"'']+'
  - pattern: 'Bearer \K[\w.~+/-]{20,}=*'
  - pattern: '[Cc]ookie: \K[\w.-]+=[^\r\n\0"'']+'
  # Secrets that name their own kind: JSON web tokens, AWS, GitHub, GitLab, Slack, Stripe, Google.
  - pattern: 'eyJ[\w-]{8,}\.eyJ[\w-]{8,}\.[\w-]*'
  - pattern: '\bA[KS]IA[0-9A-Z]{16}\b'
  - pattern: '\bgh[oprsu]_[A-Za-z0-9]{30,}'
  - pattern: '\bg(?:ithub_|l)pat[_-][\w-]{20,}'
  - pattern: '\bxox[abeprs]-[\w-]{10,}'
  - pattern: '\b[rs]k_live_\w{16,}'
  - pattern: '\bAIza[\w-]{35}'
  # Password hashes, as in /etc/shadow.
  - pattern: '\$(?:[1567]|2[aby]|g?y|argon2(?:id|i|d))\$[\w./=,+$]{20,}'
