#!/bin/bash
# Secrets, where real servers have them. Each is Vq7, a name for its place, and 4Zx: a shape that
# the tests can search for, and that no rule knows.

append() {
    mkdir -p "$(dirname "$1")"
    cat >>"$1"
}

append /etc/systemd/system/shop.service <<'END'
[Unit]
Description=The shop

[Service]
Environment=DB_PASSWORD=Vq7unitenv4Zx "API_TOKEN=Vq7unitquoted4Zx" LOG_LEVEL=info
Environment=DATABASE_URL=postgres://shop:Vq7uniturl4Zx@localhost/shop
EnvironmentFile=/etc/default/shop
SetCredential=signing:Vq7unitcredential4Zx
ExecStart=/usr/local/bin/shop --listen 8081 --password Vq7argspace4Zx --api-key=Vq7argequals4Zx

[Install]
WantedBy=multi-user.target
END
append /etc/systemd/system/shop.service.d/cloud.conf <<'END'
[Service]
Environment=AWS_SECRET_ACCESS_KEY=Vq7dropin4Zx
END
append /etc/default/shop <<'END'
SMTP_PASS='Vq7defaults4Zx'
END
append /usr/local/bin/shop <<'END'
#!/bin/sh
echo 'connecting to amqp://shop:Vq7journalurl4Zx@localhost/orders'
echo 'request headers: Authorization: Bearer Vq7journalbearer4Zx'
echo 'settings: {"user": "shop", "client_secret": "Vq7journaljson4Zx"}'
echo 'mail for oyelaran@larkspur-freight.example is queued'
sleep infinity
END
chmod +x /usr/local/bin/shop
systemctl --quiet --no-reload enable shop

openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 3650 \
    -subj /CN=shop.larkspur-freight.example -keyout /etc/nginx/shop.key -out /etc/nginx/shop.crt 2>/dev/null
append /etc/nginx/shop.htpasswd <<<'admin:{PLAIN}Vq7htpasswd4Zx'
append /etc/nginx/conf.d/shop.conf <<'END'
server {
    listen 8443 ssl;
    listen 8080;
    server_name shop.larkspur-freight.example;
    ssl_certificate shop.crt;
    ssl_certificate_key shop.key;
    auth_basic_user_file shop.htpasswd;
    location /api/ {
        proxy_pass http://127.0.0.1:8081;
        proxy_set_header Authorization "Basic Vq7nginxbasic4Zx";
        proxy_set_header X-Api-Key Vq7nginxheader4Zx;
    }
}
END
curl -s -o /dev/null 'http://localhost/?user=oyelaran&access_token=Vq7accesslog4Zx'

append /etc/postgresql/15/main/postgresql.conf <<'END'
primary_conninfo = 'host=10.83.41.9 user=replica password=Vq7conninfo4Zx'
log_statement = ddl
END
append /etc/postgresql/15/main/pg_hba.conf <<'END'
host all all 10.83.42.0/24 ldap ldapserver=10.83.41.9 ldapbasedn="dc=example" ldapbinddn="cn=pg" ldapbindpasswd=Vq7ldapbind4Zx
END
append /var/lib/postgresql/.pgpass <<<'localhost:5432:*:shop:Vq7pgpass4Zx'
systemctl reload postgresql@15-main
(cd / && runuser -u postgres -- psql -q) <<'END'
CREATE ROLE shop LOGIN PASSWORD 'Vq7sqlrole4Zx';
CREATE TABLE cards (number text);
INSERT INTO cards VALUES ('Vq7tabledata4Zx');
END

append /etc/redis/redis.conf <<'END'
requirepass Vq7requirepass4Zx
masterauth "Vq7masterauth4Zx"
user shop on >Vq7redisacl4Zx ~* +@all
END
redis-cli set session Vq7redisdata4Zx >/dev/null

append /etc/mysql/conf.d/backup.cnf <<<$'[client]\npassword = Vq7mycnf4Zx'
append /etc/mysql/conf.d/galera.cnf <<<$'[galera]\nwsrep_sst_auth = sst:Vq7galera4Zx'
append /etc/haproxy/haproxy.cfg <<'END'
    stats auth admin:Vq7haproxystats4Zx
userlist staff
    user admin insecure-password Vq7haproxyuser4Zx
END
append /etc/apache2/conf-enabled/shop.conf <<<'SetEnv DB_PASSWORD Vq7apacheenv4Zx'
append /etc/chrony/chrony.keys <<<'7 SHA1 ASCII:Vq7chronykey4Zx'
append /etc/iscsi/iscsid.conf <<<'node.session.auth.password = Vq7chap4Zx'
append /etc/cron.d/backup <<'END'
PGPASSWORD=Vq7cronenv4Zx
0 3 30 2 * root mysqldump -u backup -pVq7cronmysql4Zx shop
0 4 30 2 * root curl -u backup:Vq7croncurl4Zx http://localhost/done
END
append /etc/fstab <<<'//10.83.41.9/files /mnt/files cifs noauto,username=shop,password=Vq7fstab4Zx 0 0'
append /etc/apt/auth.conf.d/vendor.conf <<<'machine apt.example.com login shop password Vq7aptauth4Zx'
append /etc/apt/sources.list.d/vendor.list <<<'deb https://shop:Vq7aptsource4Zx@apt.example.com/ stable main'
append /etc/environment <<<'ftp_proxy=http://shop:Vq7proxy4Zx@10.83.41.9:3128'
append /etc/NetworkManager/system-connections/office.nmconnection <<'END'
[connection]
id=office
type=wifi

[wifi-security]
key-mgmt=wpa-psk
psk=Vq7wifipsk4Zx
END
append /etc/systemd/network/wg0.netdev <<'END'
[Match]
Host=another

[NetDev]
Name=wg0
Kind=wireguard

[WireGuard]
PrivateKey=Vq7wireguard4ZxAAAAAAAAAAAAAAAAAAAAAAAAAAAA=
END
append /etc/cloud/cloud.cfg.d/90-users.cfg <<'END'
password: Vq7cloudinit4Zx
chpasswd:
  list: |
    root:Vq7cloudblock4Zx
END
append /etc/libvirt/qemu/old.xml <<'END'
<domain type='qemu'>
  <name>old</name><memory>65536</memory><os><type>hvm</type></os>
  <devices><graphics type='vnc' passwd='Vq7vnc4Zx'/></devices>
</domain>
END
append /root/.docker/config.json <<<'{"auths": {"registry.example.com": {"auth": "Vq7registry4Zx"}}}'
append /home/oyelaran/.bash_history <<<'export TOKEN=Vq7history4Zx'
# shellcheck disable=SC2016 # the dollars are crypt's
usermod -p '$6$salt$Vq7shadow4Zx' oyelaran
runuser -u oyelaran -- sudo -n redis-cli -a Vq7sudolog4Zx ping 2>/dev/null || true
