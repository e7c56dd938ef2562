# Collects a report from every host: ansible-playbook collect.yml
# The settings are in group_vars/all.yml.

- name: Prepare
  hosts: all
  gather_facts: false
  become: false
  run_once: true
  tasks:
    - name: Check the spec before any host is touched
      ansible.builtin.command:
        argv: ["{{ brspec_verifier }}", check, "{{ brspec_spec }}"]
      delegate_to: localhost
      changed_when: false

    - name: Make a private folder for the reports
      ansible.builtin.command:
        argv: [mkdir, -p, -m, "0700", "{{ brspec_reports }}"]
        creates: "{{ brspec_reports }}"
      delegate_to: localhost

- name: Collect
  hosts: all
  gather_facts: false
  become: false
  # No host waits for another.
  strategy: free
  # A lost host must reach the rescue, which Ansible would skip. It gets there when a later task
  # needs a result that is not there.
  ignore_unreachable: true
  timeout: "{{ brspec_deadline | int + brspec_patience | int }}"
  tasks:
    - name: Collect from one host
      block:
        - name: Find the architecture
          ansible.builtin.command: uname -m
          register: machine
          changed_when: false

        - name: Require a binary for it
          ansible.builtin.assert:
            that: machine.stdout | default('') in brspec_architectures
            fail_msg: "no binary for the architecture {{ machine.stdout | default('') }}"
            quiet: true

        - name: Make a private folder
          ansible.builtin.tempfile:
            state: directory
            path: "{{ brspec_remote_dir }}"
            prefix: brspec-
          register: folder

        - name: Copy the binary
          ansible.builtin.copy:
            src: "{{ brspec_binaries }}/{{ brspec_architectures[machine.stdout] }}/brspec"
            dest: "{{ folder.path }}/brspec"
            mode: "0755"

        - name: Copy the spec
          ansible.builtin.copy:
            src: "{{ brspec_spec }}"
            dest: "{{ folder.path }}/spec.yaml"
            mode: "0600"

        # brspec gives the report to the user behind sudo, who can then fetch it as a plain file.
        - name: Run brspec
          ansible.builtin.command:
            argv: "{{ command + brspec_options }}"
          vars:
            command: ["{{ folder.path }}/brspec", run, "{{ folder.path }}/spec.yaml", -q,
                      -o, "{{ folder.path }}", --deadline, "{{ brspec_deadline }}s"]
          become: "{{ brspec_become }}"
          register: run
          failed_when: run.rc | default(1) not in [0, 3]

        - name: Fetch the report
          ansible.builtin.fetch:
            src: "{{ run.stdout }}"
            dest: "{{ brspec_reports }}/{{ inventory_hostname }}/"
            flat: true
          register: fetched

        - name: Keep it private
          ansible.builtin.file:
            path: "{{ fetched.dest }}"
            mode: "0600"
          delegate_to: localhost

        - name: Verify the report
          ansible.builtin.command:
            argv: ["{{ brspec_verifier }}", verify, "{{ fetched.dest }}"]
          delegate_to: localhost
          changed_when: false

        - name: Note that it can be read
          ansible.builtin.set_fact:
            brspec_report: "{{ inventory_hostname }}/{{ fetched.dest | basename }}"

        - name: Require the required steps
          ansible.builtin.assert:
            that: run.rc == 0
            fail_msg: the report was fetched, but a required step did not end ok
            quiet: true

      rescue:
        - name: Note the cause
          ansible.builtin.set_fact:
            brspec_failure: "{{ (cause.stderr | default('') or cause.msg).split() | join(' ') }}"
          vars:
            results: ["{{ machine | default({}) }}", "{{ folder | default({}) }}",
                      "{{ run | default({}) }}", "{{ fetched | default({}) }}"]
            cause: "{{ results | select('unreachable') | first | default(ansible_failed_result) }}"

      always:
        - name: Clean up
          ansible.builtin.file:
            path: "{{ folder.path }}"
            state: absent
          when: folder.path is defined
          register: cleaned
          ignore_errors: true

        - name: Note what was left behind
          ansible.builtin.set_fact:
            brspec_failure: "{{ brspec_failure | default('the report was fetched') }}; {{ folder.path }} is still on the host"
          when: cleaned is failed or cleaned is unreachable

- name: Sum up
  hosts: all
  gather_facts: false
  become: false
  tasks:
    - name: Write failed.txt
      ansible.builtin.copy:
        dest: "{{ brspec_reports }}/failed.txt"
        mode: "0644"
        content: |-
          {% for host in ansible_play_hosts_all if 'brspec_failure' in hostvars[host] %}
          {{ host }}: {{ hostvars[host].brspec_failure }}
          {% endfor %}
      delegate_to: localhost
      run_once: true

    - name: Group the findings of this run's reports
      vars:
        reports: "{{ ansible_play_hosts_all | map('extract', hostvars) | map(attribute='brspec_report', default='') | select | list }}"
      delegate_to: localhost
      run_once: true
      block:
        - name: Diagnose the reports
          ansible.builtin.command:
            argv: "{{ [brspec_verifier, 'diagnose', '--'] + reports }}"
            chdir: "{{ brspec_reports }}"
          when: reports | length > 0
          register: findings
          changed_when: false

        - name: Write findings.txt
          ansible.builtin.copy:
            dest: "{{ brspec_reports }}/findings.txt"
            mode: "0600"
            content: "{{ findings.stdout | default('No report was fetched.') }}\n"

        - name: Show the findings
          ansible.builtin.debug:
            msg: "{{ findings.stdout_lines | default([]) }}"

    - name: Fail the hosts in failed.txt
      ansible.builtin.fail:
        msg: "{{ brspec_failure }}"
      when: brspec_failure is defined
